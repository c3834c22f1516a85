import pytest

from epigui.analysis.edits import contacts
from epigui.model.structure.contact_matrix import ContactMatrix
from tests.cases import plain


def test_balancing_makes_contacts_reciprocal_not_symmetric():
    model = plain("sis").replace({"mixing": ContactMatrix((0, 10), ((1, 4), (4, 1)))})
    assert contacts.imbalance(model)[0] == pytest.approx(120 / 250)
    assert contacts.balanced(model).contacts == ((1, 10), (2.5, 1))
