"""This page's figures. Nothing here imports Streamlit."""
