# A zone on real 3-arcsecond terrain: the ridges of the Jacksboro fault in Tennessee. All sites are invented.
# A distant emitter already uses part of the station's budget.
version: 1
name: A pulsed emitter among the Jacksboro ridges
analysis: exclusion
terrain: jacksboro
propagation: {model: p452, time_percent: 10, delta_n: 45, n0: 330}
grid: {radius_km: 10, resolution_m: 40}
receivers: ../data/ridges-station.csv
emitters: ../data/ridges-emitters.csv
candidate: {frequency_mhz: 1227.6, bandwidth_mhz: 1, eirp_dbw: -20, pulse_width_us: 40, prf_hz: 1000, height_agl_m: 15}
assumptions:
  - All sites are invented. The terrain is a USGS model that ships with Matplotlib.
