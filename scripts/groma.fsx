// References the libraries that `dotnet build` made. Under `groma script` they are referenced already.
#if !GROMA
#I "../verify/Groma.Cli/bin"
#r "Groma.Solver.dll"
#r "Groma.Verification.dll"
#r "Groma.Reports.dll"
#r "MathNet.Numerics.dll"
#r "Expecto.dll"
#endif
