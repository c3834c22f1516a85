"""The names of the months, whole or cut short, in the languages that agencies publish in."""

from epigui.tables.labels.cells import words

_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro styczen stycznia ocak январь января",
    "february februar fevrier febrero febbraio februari fevereiro luty lutego subat февраль февраля",
    "march marz maerz mrz mars marzo maart mrt marco marts marzec marca mart maret март марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maggio mei maio maj maja mayis mayıs май мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos agustus август августа",
    "september septembre septiembre setiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopad listopada kasim kasım ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia aralik aralık декабрь декабря",
)
_SHORT_LENGTHS = (3, 4, 5)


def _months_by_spelling() -> dict[str, int]:
    """A short form that two months share, as juin and juillet do, names neither."""
    months: dict[str, int] = {}
    for month, names in enumerate(_NAMES, 1):
        for name in words(names).split():
            for spelt in (name, *(name[:length] for length in _SHORT_LENGTHS)):
                months[spelt] = month if months.get(spelt, month) == month else 0
    return months


_MONTHS = _months_by_spelling()


def month_in(text: str) -> int:
    """From 1, by its name; 0 if it names none. Maryland and Augsburg only begin as months do."""
    return next(filter(None, map(_MONTHS.get, words(text).split())), 0)
