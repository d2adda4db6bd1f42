"""Proposes: the dispatching problem as a mixed-integer programme, solved by HiGHS."""
