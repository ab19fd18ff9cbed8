"""Stand-ins on loopback for W&B and the Hugging Face Hub, which answer what the real clients ask."""

import gzip
import hashlib
import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote, urlsplit

import pytest

NOW = "2026-01-01T00:00:00"


class StandIn:
    """A subclass gives `answer(method, path, body)`: content, or a status, content and headers."""

    def __init__(self):
        self.requests, self.refusal, self._lock = [], None, threading.Lock()
        owner = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                body = gzip.decompress(body) if self.headers.get("Content-Encoding") == "gzip" else body
                path = unquote(urlsplit(self.path).path)
                with owner._lock:
                    owner.requests.append((self.command, path))
                    answer = (
                        (owner.refusal, {}, {}) if owner.refusal else owner.answer(self.command, path, body)
                    )
                status, content, headers = answer if isinstance(answer, tuple) else (200, answer, {})
                content = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(status)
                for name, value in ({"Content-Length": len(content)} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(b"" if self.command == "HEAD" else content)

            do_GET = do_HEAD = do_POST = do_PUT = respond

            def log_message(self, *unused):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *unused):
        self._server.shutdown()
        self._server.server_close()


class Hub(StandIn):
    """One repository, `owner/repo`. `commits` holds each one's files, and the last is the main branch."""

    def __init__(self):
        super().__init__()
        self.commits, self.damaged = {}, None

    def commit(self, files):
        sha = f"{len(self.commits) + 1:040x}"
        self.commits[sha] = files
        return sha

    def answer(self, method, path, body):
        listing = re.fullmatch(r"/api/models/owner/repo(?:/revision/(.+))?()", path)
        match = listing or re.fullmatch(r"/owner/repo/resolve/(\w+)/(.+)", path)
        sha = match and (list(self.commits)[-1] if match[1] in (None, "main") else match[1])
        if sha not in self.commits:
            return 404, {"error": "Repository not found"}, {"X-Error-Code": "RepoNotFound"}
        files = self.commits[sha]
        if listing:
            return {"id": "owner/repo", "sha": sha, "siblings": [_sibling(*each) for each in files.items()]}
        content = files[match[2]]
        headers = {"X-Repo-Commit": sha, "ETag": f'"{hashlib.sha256(content).hexdigest()}"'}
        return 200, content[::-1] if match[2] == self.damaged else content, headers


def _sibling(name, content):
    lfs = {"sha256": hashlib.sha256(content).hexdigest(), "size": len(content), "pointerSize": 130}
    blob = hashlib.sha1(f"blob {len(content)}".encode() + b"\0" + content).hexdigest()
    about = {"blobId": "0" * 40, "lfs": lfs} if name.endswith(".onnx") else {"blobId": blob}
    return {"rfilename": name, "size": len(content)} | about


@dataclass
class Run:
    id: str
    about: dict = field(default_factory=dict)  # all that the client has said of it
    summary: dict = field(default_factory=dict)
    history: list = field(default_factory=list)
    state: str = "running"
    used: list = field(default_factory=list)
    logged: list = field(default_factory=list)

    @property
    def config(self):
        return {key: each["value"] for key, each in json.loads(self.about["config"]).items()}

    def matches(self, filters):
        """As W&B reads a filter: each dot of `config.model.depth` goes down a level."""
        for key, wanted in filters.items():
            found = {"group": self.about.get("groupName"), "config": self.config}
            for part in key.split("."):
                found = found.get(part) if isinstance(found, dict) else None
            if found != wanted:
                return False
        return True


@dataclass
class Artifact:
    id: str
    name: str
    kind: str
    version: int
    digest: str
    metadata: dict
    state: str = "PENDING"


class Wandb(StandIn):
    """One project, `team/vitalzoo`. Each method that is named like a GraphQL operation answers it."""

    def __init__(self):
        super().__init__()
        self.runs, self.artifacts, self.files, self.unanswered = {}, {}, {}, set()
        self.aliases, self._by_client_id = {}, {}

    def run_named(self, name):
        (run,) = (run for run in self.runs.values() if run.about["displayName"] == name)
        return run

    def files_of(self, artifact):
        manifest = json.loads(self.files[f"/manifests/{artifact.id}"])["contents"]
        return {name: self.files.get(self._place(entry["digest"])) for name, entry in manifest.items()}

    def answer(self, method, path, body):
        if path == "/graphql":
            request = json.loads(body)
            name = re.search(r"(?:query|mutation)\s+(\w+)", request["query"])[1]
            if not hasattr(self, name):
                self.unanswered.add(name)
                return {"data": {}}
            variables = request.get("variables") or {}
            return {"data": getattr(self, name)(variables.get("input", variables))}
        if path.endswith("/file_stream"):
            return self._stream(self.runs[path.split("/")[-2]], json.loads(body))
        if method == "PUT":
            self.files[path] = body
            return b""
        return self.files.get(path, (404, {}, {}))

    def _stream(self, run, update):
        files = update.get("files", {})
        run.history += map(json.loads, files.get("wandb-history.jsonl", {}).get("content", ()))
        if summary := files.get("wandb-summary.json"):
            run.summary = json.loads(summary["content"][-1])
        if update.get("complete"):
            run.state = "failed" if update.get("exitcode") else "finished"
        return {"exitcode": None, "limits": {}}

    def Viewer(self, given):
        viewer = {"id": "1", "entity": "team", "username": "me", "name": "Me", "email": "", "flags": "{}"}
        return {"viewer": viewer | {"teams": {"edges": []}}}

    GetDefaultEntity = Viewer

    def ServerFeaturesQuery(self, given):
        return {"serverInfo": {"features": []}}

    def RunStoppedStatus(self, given):
        return {"project": {"run": {"stopped": False}}}

    def RunResumeStatus(self, given):
        bucket = (run := self.runs.get(given["name"])) and {
            "id": run.id,
            "name": run.id,
            "summaryMetrics": json.dumps(run.summary),
            "historyTail": json.dumps([json.dumps(row) for row in run.history[-1:]]),
            "eventsTail": "[]",
            "config": run.about["config"],
            "wandbConfig": '{"t": 1}',
            "historyLineCount": len(run.history),
            "eventsLineCount": 0,
            "logLineCount": 0,
        }
        return {"model": PROJECT | {"bucket": bucket}}

    def UpsertBucket(self, given):
        name = given.get("name") or given["id"]
        is_new, run = name not in self.runs, self.runs.setdefault(name, Run(name))
        run.about |= {key: value for key, value in given.items() if value is not None}
        bucket = {"id": name, "name": name, "displayName": run.about.get("displayName"), "project": PROJECT}
        return {"upsertBucket": {"bucket": bucket, "inserted": is_new}}

    def CreateRunFiles(self, given):
        files = [
            {"name": n, "uploadUrl": f"{self.url}/runs/{given['run']}/{quote(n)}"} for n in given["files"]
        ]
        return {"createRunFiles": {"runID": given["run"], "uploadHeaders": [], "files": files}}

    def Runs(self, given):
        runs = [run for run in self.runs.values() if run.matches(json.loads(given["filters"]))]
        edges = [{"node": self._run_node(run), "cursor": run.id} for run in runs]
        found = {"runCount": len(runs), "readOnly": False, "runs": {"edges": edges, "pageInfo": LAST_PAGE}}
        return {"project": found if given["project"] == PROJECT["name"] else None}

    def _run_node(self, run):
        return {
            "id": run.id,
            "name": run.id,
            "displayName": run.about["displayName"],
            "state": run.state,
            "config": run.about["config"],
            "summaryMetrics": json.dumps(run.summary),
            "systemMetrics": "{}",
            "tags": [],
            "sweepName": None,
        }

    def ArtifactType(self, given):
        return {"project": None}

    def CreateArtifact(self, given):
        """Content that a collection has already makes no new version."""
        name, digest = given["artifactCollectionName"], given["digest"]
        versions = [each for each in self.artifacts.values() if each.name == name]
        artifact = next((each for each in versions if each.digest == digest), None)
        if artifact is None:
            metadata, number = json.loads(given.get("metadata") or "{}"), f"A{len(self.artifacts)}"
            artifact = Artifact(number, name, given["artifactTypeName"], len(versions), digest, metadata)
            self.artifacts[number] = artifact
        self._by_client_id[given["clientID"]] = artifact
        for alias in ("latest", f"v{artifact.version}"):
            self.aliases[f"{name}:{alias}"] = artifact
        if given.get("runName"):
            self.runs[given["runName"]].logged.append(artifact)
        created = {"id": artifact.id, "state": artifact.state, "artifactSequence": {"latestArtifact": None}}
        return {"createArtifact": {"artifact": created}}

    def CreateArtifactManifest(self, given):
        number = given.get("artifactID") or given["artifactManifestID"]
        file = {"id": number, "uploadUrl": f"{self.url}/manifests/{number}", "uploadHeaders": []}
        manifest = {"artifactManifest": {"id": number, "file": file}}
        return {"createArtifactManifest": manifest, "updateArtifactManifest": manifest}

    UpdateArtifactManifest = CreateArtifactManifest

    def CreateArtifactFiles(self, given):
        nodes = [
            {
                "uploadUrl": self.url + self._place(file["md5"]),
                "uploadHeaders": [],
                "artifact": {"id": file["artifactID"]},
            }
            for file in given["artifactFiles"]
        ]
        return {"createArtifactFiles": {"files": {"edges": [{"node": node} for node in nodes]}}}

    def _place(self, digest):
        return f"/blobs/{digest.encode().hex()}"

    def CommitArtifact(self, given):
        artifact = self.artifacts[given["artifactID"]]
        artifact.state = "COMMITTED"
        return {"commitArtifact": {"artifact": {"id": artifact.id, "digest": artifact.digest}}}

    def UseArtifact(self, given):
        self.runs[given["runName"]].used.append(self.artifacts[given["artifactID"]])
        return {"useArtifact": {"artifact": {"id": given["artifactID"]}}}

    def ClientIDMapping(self, given):
        return {"clientIDMapping": {"serverID": self._by_client_id[given["clientID"]].id}}

    def ArtifactMembershipByName(self, given):
        artifact = self.aliases.get(given["name"])
        membership = artifact and {
            "__typename": "ArtifactCollectionMembership",
            "id": artifact.id,
            "versionIndex": artifact.version,
            "createdAt": NOW,
            "aliases": [],
            "artifactCollection": self._artifact_node(artifact)["artifactSequence"],
            "artifact": self._artifact_node(artifact),
        }
        return {"project": {"artifactCollectionMembership": membership}}

    def ArtifactByID(self, given):
        return {"artifact": self._artifact_node(self.artifacts[given["id"]])}

    def _artifact_node(self, artifact):
        return dict.fromkeys(["description", "historyStep", "commitHash", "updatedAt"]) | {
            "__typename": "Artifact",
            "id": artifact.id,
            "artifactSequence": {"__typename": "ArtifactSequence", "name": artifact.name, "project": PROJECT},
            "versionIndex": artifact.version,
            "artifactType": {"name": artifact.kind},
            "metadata": json.dumps(artifact.metadata),
            "ttlDurationSeconds": -2,
            "ttlIsInherited": False,
            "tags": [],
            "aliases": [],
            "state": artifact.state,
            "size": 1,
            "digest": artifact.digest,
            "fileCount": 1,
            "createdAt": NOW,
        }

    def FetchArtifactManifest(self, given):
        return {
            "artifact": {"currentManifest": {"file": {"directUrl": f"{self.url}/manifests/{given['id']}"}}}
        }

    def GetArtifactMembershipFileUrls(self, given):
        artifact = self.aliases[f"{given['collection']}:{given['alias']}"]
        edges = [
            {
                "node": {
                    "__typename": "File",
                    "name": name,
                    "directUrl": self.url + self._place(entry["digest"]),
                }
            }
            for name, entry in json.loads(self.files[f"/manifests/{artifact.id}"])["contents"].items()
        ]
        membership = {"files": {"pageInfo": LAST_PAGE, "edges": edges}}
        return {
            "project": {
                "artifactCollection": {"__typename": "ArtifactSequence", "artifactMembership": membership}
            }
        }


PROJECT = {"id": "P", "internalId": "P", "name": "vitalzoo", "entity": {"id": "E", "name": "team"}}
LAST_PAGE = {"__typename": "PageInfo", "endCursor": None, "hasNextPage": False}


@contextmanager
def wandb_online(home):
    """The stand-in, with the real client logged in to it and told to ask nobody else."""
    import wandb

    with Wandb() as server, pytest.MonkeyPatch.context() as patch:
        patch.delenv("WANDB_MODE")
        for name in ("WANDB_X_DISABLE_STATS", "WANDB_X_DISABLE_MACHINE_INFO"):  # they ask which cloud this is
            patch.setenv(name, "true")
        patch.setenv("HOME", str(home))
        patch.setenv("WANDB_BASE_URL", server.url)
        patch.setenv("WANDB_API_KEY", "k" * 40)
        wandb.teardown()  # it reads its settings once
        try:
            yield server
        finally:
            wandb.teardown()
