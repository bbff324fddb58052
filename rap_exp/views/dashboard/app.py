"""The script that Streamlit runs each time that it draws the dashboard."""

import streamlit as st

from rap_exp.views.dashboard.design_page import designer_page
from rap_exp.views.dashboard.sweep_page import sweeps_page

st.set_page_config("rap-exp", layout="wide")
pages = [
    st.Page(sweeps_page, title="Sweeps", default=True),
    st.Page(designer_page, title="Design a system", url_path="design"),
]
st.navigation(pages, position="top").run()
