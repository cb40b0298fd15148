"""FOCUSS Explorer. Start it with `streamlit run app.py`."""

import streamlit as st

from focuss_core.resources import ASSETS
from focuss_ui.runtime.course import PAGES
from focuss_ui.runtime.server import MIDDLEWARE
from focuss_ui.runtime.startup import lifespan


def main() -> None:
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
    pages = [st.Page(f"pages/{page.name}.py", title=page.title) for page in PAGES]
    st.navigation(pages, position="top").run()


# With st.navigation alone, a deep link to a cold server would skip this file.
app = st.App(main, lifespan=lifespan, middleware=MIDDLEWARE)

if __name__ == "__main__":
    main()
