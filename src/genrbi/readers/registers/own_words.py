"""An owner's own headers and words, from one small file that serves all of their registers and logs."""

from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from genrbi._core.errors import InputError
from genrbi._core.validation import ANY_CASE, Input, parse_document
from genrbi.readers.files import file_bytes
from genrbi.readers.headers import word_key
from genrbi.readers.registers.log_words import LOG_VOCABULARY, Result
from genrbi.readers.registers.words import SYSTEM_VOCABULARY

WordsSource = str | PathLike[str] | bytes | Mapping[str, Any]

_LARGEST = 2**20
_Word = Annotated[str, Field(max_length=100)]
_Environment = Literal["air", "seawater_cp", "free_corrosion", "submerged", "splash", "atmospheric"]


def key_of(word: str) -> str:
    """A word without its case and punctuation. One that is all punctuation, such as "-", stays as it is."""
    return word_key(word) or word.strip()


def _by_key(words: dict[str, Any]) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for word, meaning in words.items():
        if keyed.setdefault(key_of(word), meaning) != meaning:
            raise ValueError(f"gives {word!r} two meanings; letter case and punctuation do not tell words apart")
    return keyed


_KEYED = AfterValidator(_by_key)


class OwnWords(Input):
    """Each table has the owner's word on the left and genrbi's on the right."""

    headers: Annotated[dict[_Word, _Word], _KEYED] = Field({}, description='a field, or "" to pass over the column')
    details: Annotated[dict[_Word, _Word], _KEYED] = Field({}, description="a detail or an S-N class")
    environments: Annotated[dict[_Word, Annotated[_Environment, ANY_CASE]], _KEYED] = Field(
        {}, description="air, seawater_cp, free_corrosion, submerged, splash or atmospheric"
    )
    methods: Annotated[dict[_Word, _Word], _KEYED] = Field({}, description="a method, or a technique such as MPI")
    results: Annotated[dict[_Word, Annotated[Result, ANY_CASE]], _KEYED] = Field(
        {}, description="an outcome such as no_indication, or not_inspected"
    )

    @model_validator(mode="after")
    def _headers_name_fields(self) -> Self:
        fields = {*SYSTEM_VOCABULARY.headings, *LOG_VOCABULARY.headings, "units"}
        for header, field in self.headers.items():
            if field and field not in fields:
                raise InputError.of(f"headers.{header}", "is not a field", field, ", ".join(sorted(fields)))
        return self


def read_own_words(source: WordsSource | None) -> OwnWords:
    if source is None or isinstance(source, Mapping):
        return OwnWords.parse(dict(source or {}), under="words")
    content = file_bytes(source, "words")
    if len(content) > _LARGEST:
        raise InputError.of("words", "is too large", allowed="a TOML or JSON file of up to 1 MiB")
    return OwnWords.parse(parse_document(content, "words"), under="words")
