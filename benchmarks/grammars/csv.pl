% Comma-separated values, with no cuts and no library.

document([Row|Rows]) --> row(Row), "\n", document(Rows).
document([]) --> [].

row([Field|Fields]) --> field(Field), ( ",", row(Fields) ; { Fields = [] } ).

field(Field) --> ( "\"", quoted(Codes), "\"" ; plain(Codes) ), { atom_codes(Field, Codes) }.

plain([Code|Codes]) --> [Code], { Code \== 0',, Code \== 0'\n, Code \== 0'" }, plain(Codes).
plain([]) --> [].

quoted([0'"|Codes]) --> "\"\"", quoted(Codes).
quoted([Code|Codes]) --> [Code], { Code \== 0'" }, quoted(Codes).
quoted([]) --> [].
