# What do three survey receivers get from two rotating radars, and what would each radar have to blank?
# All sites are invented.
version: 1
name: Two radars and three survey receivers
analysis: sites
terrain: jacksboro
propagation: {time_percent: 10, delta_n: 45, n0: 330}
receivers:
  - {id: SURVEY-1, lat: 36.515, lon: -84.115, height_agl_m: 2, type: station/high-precision}
  - {id: SURVEY-2, lat: 36.48, lon: -84.38, height_agl_m: 2, type: station/high-precision}
  - {id: SURVEY-3, lat: 36.71, lon: -84.37, height_agl_m: 2, type: station/high-precision}
emitters:
  - {id: LONG-PULSE, lat: 36.50, lon: -84.13, height_agl_m: 25, type: radar/arsr-4, frequency_mhz: 1250}
  - {id: SHORT-PULSE, lat: 36.69, lon: -84.15, height_agl_m: 25, type: radar/arsr-3, frequency_mhz: 1330}
assumptions:
  - All sites are invented. The terrain is a USGS model that ships with Matplotlib.
