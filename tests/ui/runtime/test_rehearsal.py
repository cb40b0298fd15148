from urllib.parse import parse_qsl

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from support.loops import run_async
from support.pages import lesson_of

from focuss_ui.kit import url
from focuss_ui.runtime import rehearsal
from focuss_ui.runtime.course import PAGES


def test_every_section_and_preset_is_among_the_links():
    links = [(page, dict(parse_qsl(query))) for page, query in rehearsal.links()]
    for page in PAGES:
        lesson = lesson_of(page.name)
        wanted = [{}, *({"section": section.key} for section in lesson.SECTIONS[1:])]
        wanted += [
            {name: url.as_text(value) for name, value in each.settings.items()} for each in lesson.PRESETS
        ]
        assert all((page.name, settings) in links for settings in wanted)


class Server:
    """Its page waits for a job in its first two runs."""

    def __init__(self):
        self.log = []

    def connect_session(self, client, user, session_id_override):
        self.client = client
        return session_id_override

    def handle_backmsg(self, session, request):
        self.log.append((request.rerun_script.page_name, request.rerun_script.query_string))
        waits = [ForwardMsg(auto_rerun={"interval": 1})] * (len(self.log) < 3)
        for message in [ForwardMsg(new_session={}), *waits, ForwardMsg(script_finished=0)]:
            self.client.write_forward_msg(message)

    def close_session(self, session):
        self.log.append("closed")


def test_a_link_is_visited_until_its_jobs_have_ended(monkeypatch):
    monkeypatch.setenv("FOCUSS_REHEARSE", "1")
    monkeypatch.setattr(rehearsal, "links", lambda: [("solver", "p=0")])
    monkeypatch.setattr(rehearsal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(rehearsal, "_POLL_SECONDS", 0)
    server = Server()
    run_async(rehearsal.rehearse(server))
    assert server.log == [("solver", "p=0")] * 3 + ["closed"]
