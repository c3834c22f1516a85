"""Forces of infection fitted to serosurveys, and models calibrated to them."""
