# Where may a long-range radar not stand around the WAAS reference station ZOA1, at Fremont, California?
# The station's place is real. Its mast and the radar's frequency and mast are invented.
version: 1
name: A radar near the Oakland WAAS reference station
analysis: exclusion

# Screening only: the built-in terrain has one height every 9 km. For real terrain write `copernicus` here,
# which downloads the tiles it needs, or the path of your own file or folder; or run with --terrain.
terrain: builtin
propagation: {model: p452, time_percent: 10, delta_n: 45, n0: 325}
grid: {radius_km: auto, resolution_m: 400}
receivers: ../data/oakland-station.csv
candidate: {type: radar/arsr-4, frequency_mhz: 1280, height_agl_m: 20}
assumptions:
  - The station's 16 m mast, and the radar's frequency and mast, are invented.
