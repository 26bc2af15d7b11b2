:- module(scryer_iso_ext, []).

% Stands in for library(iso_ext): what grammars use of it is built into SWI-Prolog.
