"""The Streamlit dashboard: `server` starts it, and `app` is the script that it runs."""
