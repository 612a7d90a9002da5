"""All that a browser may ask. A file is a digest, and no field can hold a path, a module or a command."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from plantassign.web.storage import digest

Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Role = Literal["recipe", "plant", "connections", "operations", "portfolio"]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ScenarioEdit(Message):
    """`changes` has the keys of a scenario."""

    label: str
    changes: dict[str, Any]


class NamedEdits(Message):
    name: str
    edits: list[ScenarioEdit]


class JobRequest(Message):
    """The same job always has the same answer, which is kept. `tab` and `attempt` only set two jobs apart.

    `of` is the job whose result is to be written, and `format` the suffix of the file.
    """

    kind: Literal[
        "survey",
        "read",
        "assign",
        "additions",
        "plan",
        "result",
        "recipe",
        "plant",
        "scenarios",
        "columns",
        "file",
    ]
    tab: str = Field(default="", max_length=64)
    attempt: int = 0
    files: list[Digest] = Field(default=[], max_length=1000)
    roles: dict[Role, Digest] = {}
    columns: dict[str, Any] = {}
    edits: list[ScenarioEdit] = []
    scenarios: list[NamedEdits] = []
    of: Digest | None = None
    format: Literal["html", "xlsx", "yaml", "json"] = "yaml"

    @property
    def id(self) -> str:
        return digest(self.model_dump_json().encode())


class PollRequest(Message):
    """`stop` keeps the best so far, and `cancel` keeps nothing. Where designs tie, that of the job `near` wins."""

    job: JobRequest
    action: Literal["run", "stop", "cancel"] = "run"
    near: Digest | None = None
    previews: int = 0  # how many views of the best so far the page has had
