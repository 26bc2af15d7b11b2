:- module(scryer_debug, [(*)/1, op(950, fy, *)]).

% Stands in for library(debug), where `* Goal` leaves a goal out.

*(_).
