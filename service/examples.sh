#!/bin/sh
# A call for each route. Start the service with `make run`, then: sh service/examples.sh [ADDRESS]
set -eu
url=${1:-http://localhost:8000}
cd "$(dirname "$0")/.."
call() { curl --silent --show-error --fail --header "X-API-Key: ${GENRBI_API_KEY:-}" "$@"; }

call "$url/healthz"
call "$url/v1/database"
call "$url/v1/plan?detail=F&fdf=3&thickness_mm=25"
call "$url/v1/thresholds?detail=F&fdf=3&thickness_mm=25&format=text"

# Your own costs, and the cheapest threshold under them.
call "$url/v1/plan" -d '{"detail": "T", "fatigue_life_years": 80, "thickness_mm": 40, "environment": "seawater_cp",
  "threshold": "optimal", "cost_inspection": 8000, "cost_repair": 120000, "cost_failure": 5e6}'

call "$url/v1/sensitivity?format=text" -d '{"detail": "F", "fdf": 3, "thickness_mm": 25}'

call "$url/v1/evaluate" -d '{"detail": "F", "fdf": 3, "thickness_mm": 25, "inspection_years": [5, 10, 15]}'

call "$url/v1/plans?service_life_years=30" -d '[{"id": "A1", "detail": "F", "fdf": 3, "thickness_mm": 25},
  {"id": "A2", "detail": "T", "fdf": 8, "thickness_mm": 50}]'

# A register, with campaigns every three years. Add `&format=xlsx` and `--output programme.xlsx` for a workbook.
call "$url/v1/template"
call "$url/v1/check?format=text" --data-binary @examples/registers/jacket.csv
call "$url/v1/plans?campaign_interval_years=3&format=text" --data-binary @examples/registers/jacket.csv
call "$url/v1/plans" --form file=@examples/registers/jacket.csv --form format=csv-by-year
call "$url/v1/plans/file?format=csv" --data-binary @examples/registers/jacket.csv     # As a generated client asks.

call "$url/v1/corrosion?allowance_mm=4&rate_mm_per_year=0.15&coating_life_years=10&service_life_years=30&format=text"

# What changed between two programmes.
old=$(call "$url/v1/plans" -d '[{"id": "A1", "detail": "F", "fdf": 3, "thickness_mm": 25}]')
new=$(call "$url/v1/plans?fdf=2" -d "$old")
call "$url/v1/compare?format=text" -d "{\"old\": $old, \"new\": $new}"

# The next campaign's work pack. With `format=xlsx` or `csv` it can be filled in, and sent as one more `log`.
call "$url/v1/pack?format=text" -d "$old"

# A gauge record: its cycles, and the plan that follows from virtual sensing of the hot spot.
call "$url/v1/cycles?channel=G1&format=text" --data-binary @examples/monitoring/gauges.csv
call "$url/v1/monitor?detail=F&fdf=3&thickness_mm=25&format=text" \
  --form record=@examples/monitoring/gauges.csv --form modes=@examples/monitoring/modes.csv

# The same register as one structure.
call "$url/v1/system?system_threshold=2e-5&correlation=0.5&format=text" --data-binary @examples/registers/jacket.csv

call "$url/metrics"
