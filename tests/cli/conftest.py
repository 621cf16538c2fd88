import pytest

ITEMS = "ID,LEVEL,FORMAT,B\nQ1,3,MC,-1.5\nQ2,3,CR,0.2\nQ3,4,MC,1\nQ4,4,MC,-2\nQ5,5,CR,0\nQ6,5,MC,2\n"
HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF\nC1,Number,Item,,3,3,\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with a bank and a sound blueprint."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "items.csv").write_bytes(ITEMS.encode())
    (tmp_path / "constraints.csv").write_bytes(HEADER.encode())
    return tmp_path


@pytest.fixture
def with_rows(folder):
    """Writes a blueprint of the test length and these lines."""

    def write(*lines, name="constraints.csv"):
        path = folder / name
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes((HEADER + "".join(f"{line}\n" for line in lines)).encode())
        return name

    return write
