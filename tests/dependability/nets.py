"""Small nets whose answers are known in closed form."""

from railkernel import InputError
from railkernel.dependability import Net


def machines(count=1, failure=0.1, repair=1.0, delay="exponential", **options):
    """Machines that fail independently, and one crew that repairs them in turn."""
    net = Net("machines", {"count": count, "failure": failure, "repair": repair})
    net.place("up", "count")
    net.place("down")
    net.exponential("fail", "failure", takes="up", gives="down", servers="infinite")
    getattr(net, delay)("mend", "repair", takes="down", gives="up", **options)
    return net


def once(delay, *values):
    net = Net()
    net.place("before", 1)
    net.place("after")
    getattr(net, delay)("go", *values, takes="before", gives="after")
    return net


def refusal(attempt):
    """The code and the text of the error."""
    try:
        attempt()
    except InputError as error:
        return error.problems[0].code, str(error)
    raise AssertionError("nothing was refused")
