import json
from urllib.error import HTTPError

import pytest

FR_EN = {"source": "fr", "target": "en"}
HOUSE, CAT = "La maison est petite.", "Le chat dort."


@pytest.fixture
def english(server):
    return lambda text: server.model.translate(text).text


def test_a_real_client_works_unchanged(server, english):
    client = pytest.importorskip("libretranslatepy").LibreTranslateAPI(server.url, api_key="any")
    assert client.translate("L'été & la mer ?", "fr", "en") == english("L'été & la mer ?")
    assert client.detect(HOUSE) == [{"confidence": 100, "language": "fr"}]
    assert client.languages() == [
        {"code": "fr", "name": "French", "targets": ["en"]},
        {"code": "en", "name": "English", "targets": []},
    ]
    with pytest.raises(HTTPError) as refusal:
        client.translate(HOUSE, "en", "es")
    assert refusal.value.code == 400
    assert "from fr to en" in json.load(refusal.value)["error"]


def test_a_list_gets_lists(server, english):
    answer = server.ask("/translate", q=[HOUSE, ""], source="auto", target="en", alternatives=2)
    others = [other.text for other in server.model.translate(HOUSE, n_best=3).alternatives]
    assert answer == {
        "translatedText": [english(HOUSE), ""],
        "detectedLanguage": [{"confidence": share, "language": "fr"} for share in (100, 0)],
        "alternatives": [others, []],
    }


def test_line_ends_and_indents_are_kept(server, english):
    answer = server.ask("/translate", q=f"{HOUSE}\r\n\n  {CAT}\n", **FR_EN)
    assert answer == {"translatedText": f"{english(HOUSE)}\r\n\n  {english(CAT)}\n"}


def test_html_keeps_its_tags(server, english):
    page = '<p title="la > le">{}</p> <!-- oui --><script>le < la</script><b>{} </b>&lt;'
    source = page.format("La maison\n est&#32;petite.", CAT)
    answer = server.ask("/translate", q=source, format="html", **FR_EN)
    assert answer == {"translatedText": page.format(english(HOUSE), english(CAT))}


def test_a_browsers_form_is_read(server, english):
    parts = [
        f'--edge\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
        for name, value in ({"q": "Un été chaud."} | FR_EN).items()
    ]
    headers = {"Content-Type": "multipart/form-data; boundary=edge"}
    _, answer = server.send("/translate", "".join([*parts, "--edge--\r\n"]).encode(), headers)
    assert json.loads(answer) == {"translatedText": english("Un été chaud.")}
