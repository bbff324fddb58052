"""The first stage of reading: inferring a table's layout. `infer.py` lists the steps."""
