# Emitter types. Their figures are the fields of an emitter in a study.
radar/arsr-3:
  title: ARSR-3 en-route surveillance radar
  figures:
    - {mark: second-hand, source: "published descriptions of the ARSR-3: 5 MW, 310 to 365 Hz (the top is taken)",
       power_dbw: 66.99, pulse_width_us: 2, prf_hz: 365, beamwidth_deg: 1.1, rotation_rpm: 5}
    - {mark: second-hand, source: "two transmitters at least 25 MHz apart (the second is taken 25 MHz above)",
       signals: [{offset_mhz: 0}, {offset_mhz: 25}]}
    - {mark: assumed, source: typical value, frequency_mhz: 1300, gain_dbi: 34, antenna: m1851-cosine-csc2,
       elevation_beamwidth_deg: 4, tilt_deg: 2}
radar/arsr-4:
  title: ARSR-4 en-route surveillance radar
  figures:
    # Each of the two pulses is a signal; 359 Hz follows from 3.5 kW mean.
    - {mark: second-hand, source: "published descriptions of the ARSR-4: 65 kW peak, 3.5 kW mean", power_dbw: 48.13,
       signals: [{pulse_width_us: 60}, {pulse_width_us: 90}], prf_hz: 359, beamwidth_deg: 1.5, rotation_rpm: 5}
    - {mark: assumed, source: typical value, frequency_mhz: 1300, bandwidth_mhz: 1, gain_dbi: 35,
       antenna: m1851-cosine-csc2, elevation_beamwidth_deg: 4, tilt_deg: 2}
radar/carsr:
  title: CARSR en-route surveillance radar
  figures:
    - {mark: second-hand, source: measurements at Arecibo Observatory, prf_hz: 315, bandwidth_mhz: 1, rotation_rpm: 5}
    - {mark: second-hand, source: "the same: 117 µs on two carriers 58 MHz apart, and 19 µs on two more, whose offsets
         are assumed",
       signals: [{pulse_width_us: 117}, {pulse_width_us: 117, offset_mhz: 58},
                 {pulse_width_us: 19, offset_mhz: -5}, {pulse_width_us: 19, offset_mhz: 53}]}
    - {mark: assumed, source: typical value, frequency_mhz: 1275, power_dbw: 48, gain_dbi: 34, beamwidth_deg: 1.3,
       antenna: m1851-cosine-csc2, elevation_beamwidth_deg: 4, tilt_deg: 2}
radar/m2220-a:
  title: Radar A of Report M.2220
  figures:
    - {mark: second-hand, source: Report M.2220, eirp_dbw: 101, pulse_width_us: 2, prf_hz: 358}
radar/m2220-b:
  title: Radar B of Report M.2220
  figures:
    - {mark: second-hand, source: Report M.2220, eirp_dbw: 85.6, pulse_width_us: 51.2, pulses_per_burst: 2, prf_hz: 750}
    - {mark: assumed, source: typical value, bandwidth_mhz: 1}
beacon/dme:
  title: DME ground beacon at full load
  figures:
    - {mark: second-hand, source: "Report M.2220, RTCA DO-292", pulse_shape: gaussian, pulse_width_us: 3.5,
       pulses_per_burst: 2, prf_hz: 2700}
    - {mark: assumed, source: typical value, eirp_dbw: 40, bandwidth_mhz: 0.5, antenna: beacon}
beacon/tacan:
  title: TACAN ground beacon
  like: beacon/dme
  figures:
    - {mark: second-hand, source: "Report M.2220, RTCA DO-292", prf_hz: 3600}
