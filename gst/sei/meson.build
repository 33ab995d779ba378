sources = run_command(finder, '\.c$', check: true).stdout().split()
plugins += library('gstbcsei', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
