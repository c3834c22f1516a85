"""Makes a figure with EpiGUI."""

import epigui

model = epigui.loads(r'''
format = 1
model = "sirs"
title = "An infection that a waning vaccine slows but does not stop"
notes = "Notice the wave that runs through the ages and settles on the dashed steady state.\nTry drawing a higher Vaccination curve, until Rᵥ falls below 1."

[population]
mode = "stationary"
max_age = 100
births = 1000

[parameters]
vertical_transmission = 0.2
immune_susceptibility = 0.05

[curves]
mortality = "0.001 + 0.02*exp(-a) + 3e-5*exp(0.1*a)"
fertility = { ages = [15, 27, 45], values = [0, 0.075, 0] }
susceptibility = { ages = [0, 12, 30, 60, 100], values = [0.5, 1.3, 0.9, 0.4, 0.3], interpolation = "smooth" }
infectiousness = 3e-5
recovery = 0.5
vaccination = { ages = [0, 1, 6], values = [0, 0.15, 0], interpolation = "step" }
waning = 0.02

[initial]
I = "0.01*exp(-((a - 20)/10)^2)"
R = 0

[run]
years = 80
tolerance = 0.001
''')
pins = [
    ('SIS', epigui.loads(r'''
format = 1
model = "sis"
title = "Above the threshold: one endemic state"
notes = "Notice that the run ends on the same dashed profile wherever it starts.\nTry raising Recovery until R₀ falls below 1."

[population]
mode = "stationary"
max_age = 100
births = 1000

[parameters]
vertical_transmission = 0.25

[curves]
mortality = "0.001 + 0.02*exp(-a) + 3e-5*exp(0.1*a)"
fertility = { ages = [15, 27, 45], values = [0, 0.075, 0] }
susceptibility = "exp(-((a - 24)/14)^2)"
infectiousness = "5e-5*exp(-((a - 27)/16)^2)"
recovery = 0.45

[initial]
I = "0.01*exp(-((a - 20)/10)^2)"

[run]
years = 60
tolerance = 0.001
''')),
]

epigui.figure(
    model,
    'script.pdf',
    views=[{'view': 'profile', 'time': 10.0, 'shares': True}, {'view': 'series', 'log': True, 'zoom': [((0.0, 20.0), (0.01, 10.0)), None]}, {'view': 'cohort', 'compartment': 'R', 'cohort': 5.0}, {'view': 'serology', 'survey': ((5.0, 30.0, 100.0), (20.0, 80.0, 100.0)), 'fit': 'steps', 'breaks': (10.0,)}, {'view': 'map', 'vary': 'waning', 'span': (0.0, 2.0), 'vary_y': 'vaccination', 'span_y': (0.0, 5.0), 'quantity': 'Rv', 'levels': 1}, {'view': 'plan', 'ages': (0.0, 30.0), 'highest_rate': 2.0, 'doses': 300.0}],
    pins=pins,
    size=(178, None),
    font_size=8.5,
    dpi=300,
    greyscale=True,
    title='A title',
    labels={'Immune': 'Protected'},
)
