kind: ray
address: null  # auto or HOST:PORT joins a cluster; null starts a private Ray on loopback
workers: null  # of a private Ray; null is one for each core that we may use
max_workers: null  # the most to ask of a cluster that can grow, and to use of any
