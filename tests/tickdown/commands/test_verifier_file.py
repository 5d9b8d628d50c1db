from argparse import Namespace

from formats.proof.verifier import verifier_page
from tickdown.commands import verifier


def test_the_information_site_offers_anyone_the_packages_own_file(programme, client):
    assert 'href="/verifier.html"' in client.get("/t/north/info/key/").text
    response = client.get("/verifier.html")
    assert response["Content-Disposition"] == 'attachment; filename="tickdown-verifier.html"'
    assert response.getvalue() == verifier_page()


def test_a_mistyped_command_does_not_overwrite_a_bundle(tmp_path, capsys):
    bundle = tmp_path / "bundle.zip"
    bundle.write_bytes(b"evidence")
    assert verifier.run(Namespace(file=bundle)) == 1
    assert bundle.read_bytes() == b"evidence"
    assert verifier.run(Namespace(file=tmp_path / "missing" / "check.html")) == 1
    assert "cannot be written" in capsys.readouterr().err
