sources = run_command(finder, '\.c$', check: true).stdout().split()
plugins += library('gstbcdeblock', sources, dependencies: plugin_dep, kwargs: plugin_kwargs)
