import pytest

from fraglib import InputError
from fraglib.papers.own_model import check_parameters


@pytest.mark.parametrize("bad", [{"damping": 5}, {"damping": "5%"}, {"budget": 0}, {"period": -1}])
def test_a_bad_parameter_is_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        check_parameters(**{"damping": 0, "budget": 100, "period": 0.6} | bad)
