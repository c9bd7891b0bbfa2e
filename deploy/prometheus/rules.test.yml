# promtool test rules deploy/prometheus/rules.test.yml
rule_files: [recording.rules.yml, alerting.rules.yml]
evaluation_interval: 1m

tests:
  - name: rates are the same at any speed, and absent while paused
    interval: 1m
    input_series:
      # Two connections, for one year a minute
      - {series: 'gmpls_emulated_seconds_total{instance="slow"}', values: 0+31536000x10}
      - {series: 'gmpls_faults_total{instance="slow"}', values: 0+60x10}
      - {series: 'gmpls_service_seconds_total{instance="slow",class="gold"}', values: 0+63072000x10}
      - {series: 'gmpls_downtime_seconds_total{instance="slow",class="gold"}', values: 0+492750x10}
      - {series: 'gmpls_disruptions_total{instance="slow",class="gold"}', values: 0+30x10}
      # The same network, for 1,000 years a minute
      - {series: 'gmpls_emulated_seconds_total{instance="fast"}', values: 0+31536000000x10}
      - {series: 'gmpls_faults_total{instance="fast"}', values: 0+60000x10}
      - {series: 'gmpls_service_seconds_total{instance="fast",class="gold"}', values: 0+63072000000x10}
      - {series: 'gmpls_downtime_seconds_total{instance="fast",class="gold"}', values: 0+492750000x10}
      - {series: 'gmpls_disruptions_total{instance="fast",class="gold"}', values: 0+30000x10}
      # A fibre is cut while the clock stands still
      - {series: 'gmpls_emulated_seconds_total{instance="paused"}', values: 50x10}
      - {series: 'gmpls_faults_total{instance="paused"}', values: 0x8 1 1}
      - {series: 'gmpls_service_seconds_total{instance="paused",class="gold"}', values: 100x10}
      - {series: 'gmpls_downtime_seconds_total{instance="paused",class="gold"}', values: 1x10}
      - {series: 'gmpls_disruptions_total{instance="paused",class="gold"}', values: 0x8 1 1}
    promql_expr_test:
      - expr: round(instance:gmpls_emulated_seconds:rate5m)
        eval_time: 10m
        exp_samples:
          - {labels: '{instance="slow"}', value: 525600}
          - {labels: '{instance="fast"}', value: 525600000}
          - {labels: '{instance="paused"}', value: 0}
      - expr: round(instance:gmpls_faults_per_year:rate5m, 0.001)
        eval_time: 10m
        exp_samples:
          - {labels: '{instance="slow"}', value: 60}
          - {labels: '{instance="fast"}', value: 60}
      - expr: round(1 / class:gmpls_unavailability:ratio_rate5m, 0.001)
        eval_time: 10m
        exp_samples:
          - {labels: '{instance="slow",class="gold"}', value: 128}
          - {labels: '{instance="fast",class="gold"}', value: 128}
      - expr: round(class:gmpls_disruptions_per_year:rate5m, 0.001)
        eval_time: 10m
        exp_samples:
          - {labels: '{instance="slow",class="gold"}', value: 15}
          - {labels: '{instance="fast",class="gold"}', value: 15}

  - name: blocking and recovery time, where there were requests
    interval: 1m
    input_series:
      - {series: 'gmpls_recovery_requests_total{class="gold",outcome="recovered"}', values: 0+10x10}
      - {series: 'gmpls_recovery_requests_total{class="gold",outcome="on_backup"}', values: 0+2x10}
      - {series: 'gmpls_recovery_requests_total{class="gold",outcome="no_backup"}', values: 0+3x10}
      - {series: 'gmpls_recovery_requests_total{class="gold",outcome="exhausted"}', values: 0+1x10}
      - {series: 'gmpls_recovery_requests_total{class="idle",outcome="no_backup"}', values: 0x10}
      - {series: 'gmpls_setup_requests_total{class="gold",outcome="accepted"}', values: 0+96x10}
      - {series: 'gmpls_setup_requests_total{class="gold",outcome="refused"}', values: 0+4x10}
      - {series: 'gmpls_setup_requests_total{class="idle",outcome="refused"}', values: 0x10}
      - {series: 'gmpls_recovery_duration_seconds_bucket{class="gold",le="0.01"}', values: 0+98x10}
      - {series: 'gmpls_recovery_duration_seconds_bucket{class="gold",le="0.02"}', values: 0+100x10}
      - {series: 'gmpls_recovery_duration_seconds_bucket{class="gold",le="+Inf"}', values: 0+100x10}
      - {series: 'gmpls_recovery_duration_seconds_bucket{class="idle",le="0.01"}', values: 0x10}
      - {series: 'gmpls_recovery_duration_seconds_bucket{class="idle",le="+Inf"}', values: 0x10}
    promql_expr_test:
      - expr: round(100 * class:gmpls_recovery_blocking:ratio_rate5m, 0.001)
        eval_time: 10m
        exp_samples: [{labels: '{class="gold"}', value: 25}]
      - expr: round(100 * class:gmpls_setup_blocking:ratio_rate5m, 0.001)
        eval_time: 10m
        exp_samples: [{labels: '{class="gold"}', value: 4}]
      - expr: round(1000 * class:gmpls_recovery_duration_seconds:p99_rate5m, 0.001)
        eval_time: 10m
        exp_samples: [{labels: '{class="gold"}', value: 15}]

  - name: a promise is at risk before it is missed
    interval: 1m
    input_series:
      - {series: 'gmpls_promised_availability_ratio{class="gold"}', values: 0.999x30}
      - {series: 'gmpls_availability_ratio{class="gold",source="predicted"}', values: 0.9995x30}
      - {series: 'gmpls_availability_ratio{class="gold",source="measured"}', values: 1x4 0.998x25}
      - {series: 'gmpls_availability_ratio{class="unpromised",source="measured"}', values: 0.5x30}
      - {series: 'gmpls_promise{class="gold",promise="availability",standing="kept"}', values: 1x14 0x15}
      - {series: 'gmpls_promise{class="gold",promise="availability",standing="missed"}', values: 0x14 1x15}
    alert_rule_test:
      - {alertname: GmplsPromiseAtRisk, eval_time: 9m}
      - alertname: GmplsPromiseAtRisk
        eval_time: 10m
        exp_alerts:
          - exp_labels: {class: gold, source: measured, severity: warning}
            exp_annotations: {summary: The measured availability of gold is below its promise.}
      - {alertname: GmplsPromiseMissed, eval_time: 19m}
      - alertname: GmplsPromiseMissed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {class: gold, promise: availability, standing: missed, severity: critical}
            exp_annotations: {summary: Class gold has missed its availability.}

  - name: only a disagreement that lasts is reported
    interval: 1m
    input_series:
      - {series: 'gmpls_verdict{class="gold",figure="unavailability",verdict="disagrees"}', values: 1x5 0x4 1x15}
      - {series: 'gmpls_verdict{class="silver",figure="unavailability",verdict="agrees"}', values: 1x25}
    alert_rule_test:
      - {alertname: GmplsMeasurementDisagrees, eval_time: 15m}
      - alertname: GmplsMeasurementDisagrees
        eval_time: 21m
        exp_alerts:
          - exp_labels: {class: gold, figure: unavailability, verdict: disagrees, severity: warning}
            exp_annotations: {summary: The measured unavailability of gold disagrees with its prediction.}

  - name: a late or abandoned recovery is reported for ten minutes, if there is a limit
    interval: 1m
    input_series:
      - {series: 'gmpls_recovery_limit_seconds{class="gold"}', values: 0.05x30}
      - {series: 'gmpls_late_recoveries_total{class="gold"}', values: 0x4 1x25}
      - {series: 'gmpls_recovery_requests_total{class="gold",outcome="exhausted"}', values: 0x24 1x5}
      - {series: 'gmpls_late_recoveries_total{class="unlimited"}', values: 0x30}
      - {series: 'gmpls_recovery_requests_total{class="unlimited",outcome="exhausted"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: GmplsRecoveryOverLimit, eval_time: 4m}
      - alertname: GmplsRecoveryOverLimit
        eval_time: 5m
        exp_alerts: &over_limit
          - exp_labels: {class: gold, severity: warning}
            exp_annotations: {summary: "A recovery of gold has passed its limit, or was given up."}
      - {alertname: GmplsRecoveryOverLimit, eval_time: 20m}
      - {alertname: GmplsRecoveryOverLimit, eval_time: 25m, exp_alerts: *over_limit}

  - name: the daemon's own health
    interval: 1m
    input_series:
      - {series: gmpls_clock_lag_seconds, values: 0 5 0.5 0.5 2+1x6}
      - {series: gmpls_misconnections_total, values: 0x4 1x5}
      - {series: 'up{job="gmplsd"}', values: 1x4 0x5}
      - {series: 'up{job="other"}', values: 0x10}
    alert_rule_test:
      - {alertname: GmplsClockLagging, eval_time: 3m}
      - alertname: GmplsClockLagging
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The emulation cannot keep up with its speed.}
      - {alertname: GmplsMisconnection, eval_time: 4m}
      - alertname: GmplsMisconnection
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Light has reached the wrong receiver.}
      - {alertname: GmplsDaemonDown, eval_time: 5m}
      - alertname: GmplsDaemonDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: gmplsd, severity: critical}
            exp_annotations: {summary: Prometheus cannot scrape gmplsd.}
