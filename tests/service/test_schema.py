import subprocess
import sys
from pathlib import Path


def test_schemathesis_finds_no_server_error(client, tmp_path):
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{client.base_url}/openapi.json"),
        *("--header", f"Authorization: {client.headers['Authorization']}"),
        *("--checks", checks, "--seed", "1", "--max-examples", "15", "--no-color"),
        *("--phases", "coverage,fuzzing"),
    ]
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0\n')
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    assert client.get("/readyz").status_code == 200
