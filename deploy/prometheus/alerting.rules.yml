groups:
  - name: gmplsd-alerts
    rules:
      - alert: GmplsPromiseAtRisk
        expr: gmpls_availability_ratio < ignoring (source) group_left gmpls_promised_availability_ratio
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.source }} availability of {{ $labels.class }} is below its promise.

      # The report's own judgement, which counts refusals and looks at each connection.
      - alert: GmplsPromiseMissed
        expr: gmpls_promise{standing="missed"} == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Class {{ $labels.class }} has missed its {{ $labels.promise }}.

      # A verdict that is read again and again will at some time be wrong by chance, so it must last.
      - alert: GmplsMeasurementDisagrees
        expr: gmpls_verdict{verdict="disagrees"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The measured {{ $labels.figure }} of {{ $labels.class }} disagrees with its prediction.

      # As in the report, a recovery that was given up breaks the limit as a late one does.
      - alert: GmplsRecoveryOverLimit
        expr: |
          (
            increase(gmpls_late_recoveries_total[10m])
            + ignoring (outcome) increase(gmpls_recovery_requests_total{outcome="exhausted"}[10m])
          ) > 0
          and gmpls_recovery_limit_seconds
        labels: {severity: warning}
        annotations:
          summary: A recovery of {{ $labels.class }} has passed its limit, or was given up.

      - alert: GmplsClockLagging
        expr: gmpls_clock_lag_seconds > 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The emulation cannot keep up with its speed.

      - alert: GmplsMisconnection
        expr: gmpls_misconnections_total > 0
        labels: {severity: critical}
        annotations:
          summary: Light has reached the wrong receiver.

      - alert: GmplsDaemonDown
        expr: up{job="gmplsd"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape gmplsd.
