"""Ways to find a design, one file each, and the harness that runs and checks them."""
