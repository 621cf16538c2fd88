from tdcompiler._cli.main import run

run()
