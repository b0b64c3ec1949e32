from tests.support.registry import site  # noqa: F401
