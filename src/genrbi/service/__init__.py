"""The HTTP service. It keeps no state but the database in use.

`app` puts it together, and `server` runs it. A request passes `gate`, which checks `keys` and records `metrics`, and
reaches `routes`, `monitoring` or `page`. A route gets plain data from `reading` or `uploads`, asks the database that
`reloading` holds, and hands slow work to `workload`, which shares out `memory`. `problems` turns an error into a
response. `gathering` plans concurrent look-ups together, and `warming` makes the kernels ready before the first.

`openapi` describes the routes. It takes requests from the models that validate them, and answers from `documents`,
where `schemas` derives them from the result types.
"""
