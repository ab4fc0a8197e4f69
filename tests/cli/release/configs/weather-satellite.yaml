# Two weather satellites near 1680 MHz over two radiosonde stations, against RS.1884's space-to-Earth levels.
# The satellites, the stations and their antennas are all invented; the figures are of a typical size.
version: 1
name: Weather satellites near 1680 MHz over radiosonde stations
analysis: satellite
terrain: flat

simulation: {duration_days: 30, step_s: 5}    # enough steps for the rarest level, 0.0033 % of the time

satellites:
  - id: geostationary
    geostationary_lon_deg: 0
    frequency_mhz: 1681.5
    bandwidth_mhz: 3
    symbol_rate_kbd: 1500
    eirp_dbw: 18
    beams: {beamwidth_deg: 18}                # one beam over the whole disc
  - id: polar
    walker: {satellites: 1, altitude_km: 830, inclination_deg: 98.7}
    frequency_mhz: 1680
    bandwidth_mhz: 3
    eirp_dbw: 0

receivers:
  - {id: tracking-dish, type: rs1884/gps-radiosonde, lat: 52.2, lon: 14.1, height_agl_m: 10, frequency_mhz: 1680.5}
  - id: fixed-panel
    type: rs1884/gps-radiosonde
    lat: 51.4
    lon: 7.0
    height_agl_m: 10
    frequency_mhz: 1680.5
    antenna: f699
    gain_dbi: 17
    pointing: fixed
    azimuth_deg: 80
    tilt_deg: 20
