module Groma.Tests.Program

[<EntryPoint>]
let main arguments = Expecto.Tests.runTestsInAssemblyWithCLIArgs [] arguments
