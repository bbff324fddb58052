"""The integer programs that several methods share, on HiGHS."""
