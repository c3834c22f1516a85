"""Makes a figure with EpiGUI."""

import epigui

model = epigui.loads(r'''
format = 2
model = "sirs"
title = "A programme"
notes = "The numbers are made up.\nS<I, \"quoted\", é"

[population]
mode = "stationary"
max_age = 80
births = 1000

[parameters]
vertical_transmission = 0.1
immune_susceptibility = 0.02
coverage = 0.4
duration = 0.8

[curves]
mortality = "0.002 + 4e-5*exp(0.1*a)"
fertility = { ages = [15, 27, 45], values = [0, 0.08, 0] }
susceptibility = { ages = [0, 12, 60], values = [0.6, 1.2, 0.5], interpolation = "smooth" }
infectiousness = 0.00012
recovery = "1/duration"
vaccination = { ages = [0, 5, 7], values = [0, 0.1, 0], interpolation = "step" }
waning = 0.03
severity = { ages = [0, 80], values = [1, 5], scale = 0.01 }

[initial]
I = 0.01
R = "0.6*(1 - exp(-0.1*a))"

[outcomes]
admissions = { count = "infections", weight = "severity" }
cost = { count = "doses", weight = "12 + a" }

[run]
years = 20
tolerance = 0.001
start_year = 2020

[[routine]]
age = 0
from = "S"
to = "R"
share = "0.1"

[[routine]]
age = 2
from = "S"
to = "R"
share = "0.9*coverage"

[[changes]]
year = 12
vary = "waning"
factor = 2

[[campaigns]]
year = 6
from = "S"
to = "R"
share = 0.3
ages = [1, 10]
repeat = 5
until = 14
''')
pins = [
    ('Low <coverage> é', epigui.loads(r'''
format = 2
model = "sirs"
title = "A programme"
notes = "The numbers are made up.\nS<I, \"quoted\", é"

[population]
mode = "stationary"
max_age = 80
births = 1000

[parameters]
vertical_transmission = 0.1
immune_susceptibility = 0.02
coverage = 0.2
duration = 0.8

[curves]
mortality = "0.002 + 4e-5*exp(0.1*a)"
fertility = { ages = [15, 27, 45], values = [0, 0.08, 0] }
susceptibility = { ages = [0, 12, 60], values = [0.6, 1.2, 0.5], interpolation = "smooth" }
infectiousness = 0.00012
recovery = "1/duration"
vaccination = { ages = [0, 5, 7], values = [0, 0.1, 0], interpolation = "step" }
waning = 0.03
severity = { ages = [0, 80], values = [1, 5], scale = 0.01 }

[initial]
I = 0.01
R = "0.6*(1 - exp(-0.1*a))"

[outcomes]
admissions = { count = "infections", weight = "severity" }
cost = { count = "doses", weight = "12 + a" }

[run]
years = 20
tolerance = 0.001
start_year = 2020

[[routine]]
age = 0
from = "S"
to = "R"
share = "0.1"

[[routine]]
age = 2
from = "S"
to = "R"
share = "0.9*coverage"

[[changes]]
year = 12
vary = "waning"
factor = 2

[[campaigns]]
year = 6
from = "S"
to = "R"
share = 0.3
ages = [1, 10]
repeat = 5
until = 14
''')),
]
data = [{'kind': 'serology', 'rows': ((1.0, 4.0, 40.0), (5.0, 21.0, 50.0), (15.0, 38.0, 60.0), (40.0, 45.0, 60.0)), 'name': 'Survey', 'compartments': ('R',), 'sensitivity': 0.95, 'specificity': 0.98, 'youngest': 2.0}, {'kind': 'cases', 'rows': ((0.0, 1.0, 0.0, 15.0, 30.0), (0.0, 1.0, 15.0, 1000.0, 95.0), (1.0, 2.0, 0.0, 15.0, 26.0), (1.0, 2.0, 15.0, 1000.0, 80.0)), 'name': 'Admitted', 'count': 'admissions', 'reported': 0.5, 'noise': 'negative binomial'}, {'kind': 'prevalence', 'rows': ((1.0, 410.0), (3.0, 520.0), (8.0, 330.0)), 'name': 'Ill', 'compartments': ('I',), 'reported': 0.25}]
uncertainty = epigui.uncertainty(model, ranges={'curves.infectiousness': (0.8, 1.25), 'parameters.duration': (0.7, 0.9)}, correlation=((1.0, -0.5), (-0.5, 1.0)), draws=20, seed=7, runs=False)

epigui.figure(
    model,
    'script.pdf',
    views=[{'view': 'profile', 'age_range': (0.0, 40.0), 'stretch_infancy': True, 'time': 10.0}, {'view': 'outcomes', 'count': 'admissions', 'against': 'Low <coverage> é', 'bands': (0.0, 5.0, 15.0)}, {'view': 'fit', 'residuals': False}],
    pins=pins,
    data=data,
    uncertainty=uncertainty,
    size=(178, None),
    font_size=8.5,
    dpi=300,
    title='A title',
    labels={'Immune': 'Protected'},
)
