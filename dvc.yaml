# A stage for each example study, written by `rfzones check configs/NAME.yaml --dvc`, and one that gathers them.
stages:
  bay-beacons:
    cmd: rfzones run configs/bay-beacons.yaml --out outputs/bay-beacons --track outputs/tracked
    deps:
      - configs/bay-beacons.yaml
      - data/bay-beacons.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/bay-beacons.yaml:
    outs:
      - outputs/bay-beacons
    metrics:
      - outputs/tracked/bay-beacons.json
    plots:
      - outputs/tracked/bay-beacons.png
  leo-f:
    cmd: rfzones run configs/leo-f.yaml --out outputs/leo-f --track outputs/tracked
    deps:
      - configs/leo-f.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/leo-f.yaml:
    outs:
      - outputs/leo-f
    metrics:
      - outputs/tracked/leo-f.json
    plots:
      - outputs/tracked/leo-f.png
  oakland:
    cmd: rfzones run configs/oakland.yaml --out outputs/oakland --track outputs/tracked
    deps:
      - configs/oakland.yaml
      - data/oakland-station.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/oakland.yaml:
    outs:
      - outputs/oakland
    metrics:
      - outputs/tracked/oakland.json
    plots:
      - outputs/tracked/oakland.png
  radar-impact:
    cmd: rfzones run configs/radar-impact.yaml --out outputs/radar-impact --track outputs/tracked
    deps:
      - configs/radar-impact.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/radar-impact.yaml:
    outs:
      - outputs/radar-impact
    metrics:
      - outputs/tracked/radar-impact.json
    plots:
      - outputs/tracked/radar-impact.png
  radar-sites:
    cmd: rfzones run configs/radar-sites.yaml --out outputs/radar-sites --track outputs/tracked
    deps:
      - configs/radar-sites.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/radar-sites.yaml:
    outs:
      - outputs/radar-sites
    metrics:
      - outputs/tracked/radar-sites.json
    plots:
      - outputs/tracked/radar-sites.png
  radiosonde:
    cmd: rfzones run configs/radiosonde.yaml --out outputs/radiosonde --track outputs/tracked
    deps:
      - configs/radiosonde.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/radiosonde.yaml:
    outs:
      - outputs/radiosonde
    metrics:
      - outputs/tracked/radiosonde.json
    plots:
      - outputs/tracked/radiosonde.png
  relay-routes:
    cmd: rfzones run configs/relay-routes.yaml --out outputs/relay-routes --track outputs/tracked
    deps:
      - configs/relay-routes.yaml
      - data/relay-routes.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/relay-routes.yaml:
    outs:
      - outputs/relay-routes
    metrics:
      - outputs/tracked/relay-routes.json
    plots:
      - outputs/tracked/relay-routes.png
  ridges:
    cmd: rfzones run configs/ridges.yaml --out outputs/ridges --track outputs/tracked
    deps:
      - configs/ridges.yaml
      - data/ridges-station.csv
      - data/ridges-emitters.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/ridges.yaml:
    outs:
      - outputs/ridges
    metrics:
      - outputs/tracked/ridges.json
    plots:
      - outputs/tracked/ridges.png
  separation:
    cmd: rfzones run configs/separation.yaml --out outputs/separation --track outputs/tracked
    deps:
      - configs/separation.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/separation.yaml:
    outs:
      - outputs/separation
    metrics:
      - outputs/tracked/separation.json
    plots:
      - outputs/tracked/separation.png
  two-sars:
    cmd: rfzones run configs/two-sars.yaml --out outputs/two-sars --track outputs/tracked
    deps:
      - configs/two-sars.yaml
      - data/waas.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/two-sars.yaml:
    outs:
      - outputs/two-sars
    metrics:
      - outputs/tracked/two-sars.json
    plots:
      - outputs/tracked/two-sars.png
  waas:
    cmd: rfzones run configs/waas.yaml --out outputs/waas --track outputs/tracked
    deps:
      - configs/waas.yaml
      - data/waas.csv
      - data/waas-requests.csv
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/waas.yaml:
    outs:
      - outputs/waas
    metrics:
      - outputs/tracked/waas.json
    plots:
      - outputs/tracked/waas.png
  weather-satellite:
    cmd: rfzones run configs/weather-satellite.yaml --out outputs/weather-satellite --track outputs/tracked
    deps:
      - configs/weather-satellite.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/weather-satellite.yaml:
    outs:
      - outputs/weather-satellite
    metrics:
      - outputs/tracked/weather-satellite.json
    plots:
      - outputs/tracked/weather-satellite.png
  overview:
    cmd: >-
      rfzones gather --out outputs/overview
      outputs/bay-beacons
      outputs/leo-f
      outputs/oakland
      outputs/radar-impact
      outputs/radar-sites
      outputs/radiosonde
      outputs/relay-routes
      outputs/repeaters
      outputs/ridges
      outputs/separation
      outputs/two-sars
      outputs/telemetry
      outputs/waas
      outputs/weather-satellite
    deps:
      - outputs/bay-beacons
      - outputs/leo-f
      - outputs/oakland
      - outputs/radar-impact
      - outputs/radar-sites
      - outputs/radiosonde
      - outputs/relay-routes
      - outputs/repeaters
      - outputs/ridges
      - outputs/separation
      - outputs/two-sars
      - outputs/telemetry
      - outputs/waas
      - outputs/weather-satellite
      - pipeline/rfzones
    outs:
      - outputs/overview/studies.csv
    metrics:
      - outputs/overview/metrics.json
  repeaters:
    cmd: rfzones run configs/repeaters.yaml --out outputs/repeaters --track outputs/tracked
    deps:
      - configs/repeaters.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/repeaters.yaml:
    outs:
      - outputs/repeaters
    metrics:
      - outputs/tracked/repeaters.json
    plots:
      - outputs/tracked/repeaters.png
  telemetry:
    cmd: rfzones run configs/telemetry.yaml --out outputs/telemetry --track outputs/tracked
    deps:
      - configs/telemetry.yaml
      - pipeline/rfzones
      - constraints.txt
    params:
      - configs/telemetry.yaml:
    outs:
      - outputs/telemetry
    metrics:
      - outputs/tracked/telemetry.json
    plots:
      - outputs/tracked/telemetry.png
