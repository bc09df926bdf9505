"""The steps of `cycle`: test the peaks against red noise, examine each, and sort them into cycles and overtones."""
