/* Statements, with a unary minus and an error production. */
%{
#include <stdio.h>
%}
%token NUM
%left '+' '-'
%left '*'
%right UMINUS
%%
list: %empty
    | list statement
    ;
statement: expression ';'  { printf("%d }\n", $1); }
    | error ';'            { yyerrok; }
    ;
expression: expression '+' expression
    | expression '-' expression
    | expression '*' expression
    | '-' expression %prec UMINUS
    | NUM
    ;
%%
int main(void) { return yyparse(); }
