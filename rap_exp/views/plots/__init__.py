"""Plots that are described once, and drawn by Plotly on screen and by Matplotlib for print."""
