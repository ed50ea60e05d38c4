"""What the importer wants its user to know, or to decide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scheduler.base.text import Message, say


@dataclass(frozen=True)
class Question:
    """The first of the `options` holds until it is answered. One answer settles all its `cases`."""

    id: str
    text: Message
    options: dict[str, Message]
    cases: Sequence[Message | str] = ()

    @property
    def suggested(self) -> str:
        return next(iter(self.options))

    @property
    def unanswered(self) -> Message:
        text = say("{question} Unanswered, so: {answer}.")
        return text.fill(question=self.text, answer=self.options[self.suggested])


@dataclass
class Findings:
    """`understood` is what was inferred without a question, in a sentence for each kind."""

    answers: Mapping[str, str]
    merged: dict[tuple[str, str], None] = field(default_factory=dict)  # a spelling, and what it is
    questions: dict[str, Question] = field(default_factory=dict)
    understood: list[Message] = field(default_factory=list)

    def ask(self, question: Question) -> str:
        """Note the question, and return its answer, or the suggested one if it has none."""
        self.questions[question.id] = question
        answer = self.answers.get(question.id)
        return answer if answer in question.options else question.suggested

    def by_consequence(self) -> list[Question]:
        """The questions, with the one that settles most cases first."""
        return sorted(self.questions.values(), key=lambda question: -len(question.cases))
