"""The counted scorer of arrays of designs, on which users' methods and pymoo stand."""
