"""Exact methods for reliability-redundancy allocation, where unit reliabilities are chosen too."""
