import pytest

pytest.register_assert_rewrite("tests.life.invariants", "tests.life.machine", "tests.life.readings")
