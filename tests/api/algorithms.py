"""A user's plug-in file. Each algorithm gives an answer that no built-in one would."""

import gmplsd


@gmplsd.routing("Longest-First")
def longest_first(graph, request):
    yield from reversed(list(gmplsd.shortest_routes(graph, request)))


@gmplsd.routing("no-detours")
def no_detours(graph, request):
    if request.role == "detour":
        raise ZeroDivisionError("no way round")
    yield from longest_first(graph, request)


@gmplsd.assignment("top-fit")
def top_fit(free, request):
    return free[-1]


@gmplsd.backup_order("nearest")
def nearest(backups, request):
    return sorted(backups, key=lambda backup: backup.km)
