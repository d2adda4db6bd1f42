"""XML-KSS, the format of DB InfraGO's timetables."""
