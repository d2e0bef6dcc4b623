/// Pages in a real Chromium, offline.
module internal Groma.BrowserTests.Browser

open System
open System.IO
open System.Threading.Tasks
open Microsoft.Playwright

let wait (work: Task<'T>) = work.GetAwaiter().GetResult()

let finish (work: Task) = work.GetAwaiter().GetResult()

let private chromium () =
    let variable name = Environment.GetEnvironmentVariable name |> Option.ofObj

    variable "GROMA_CHROMIUM"
    |> Option.orElse (
        [ for name in [ "chromium"; "chromium-browser"; "google-chrome" ] do
              for folder in (defaultArg (variable "PATH") "").Split Path.PathSeparator -> Path.Combine(folder, name) ]
        |> List.tryFind File.Exists
    )
    |> Option.defaultWith (fun () -> failwith "Chromium is not on the PATH. Install it, or name it in GROMA_CHROMIUM.")

/// Opens a page, waits for its charts, and returns whatever it logged as an error, threw, or asked for.
let visitOn (hasTouch: bool) (html: string) (look: IPage -> unit) : string list =
    let file = Path.Combine(Path.GetTempPath(), $"groma-{Guid.NewGuid():N}.html")
    File.WriteAllText(file, html)
    use driver = wait (Playwright.CreateAsync())

    let quiet =
        [ "--disable-background-networking"
          "--disable-component-update"
          "--disable-sync"
          "--disable-quic" ]

    let browser =
        wait (driver.Chromium.LaunchAsync(BrowserTypeLaunchOptions(ExecutablePath = chromium (), Args = quiet)))

    try
        let page = wait (browser.NewPageAsync(BrowserNewPageOptions(Offline = true, HasTouch = hasTouch)))
        let troubles, address = Collections.Concurrent.ConcurrentQueue<string>(), Uri(file).AbsoluteUri
        page.Console.Add(fun message -> if message.Type = "error" then troubles.Enqueue message.Text)
        page.PageError.Add troubles.Enqueue

        page.Request.Add(fun request ->
            if request.Url <> address && not (request.Url.StartsWith("blob:", StringComparison.Ordinal)) then
                troubles.Enqueue request.Url)

        wait (page.GotoAsync address) |> ignore

        wait (page.WaitForFunctionAsync "() => !document.querySelector('figure.chart:not(.drawn)')")
        |> ignore

        look page
        List.ofSeq troubles
    finally
        finish (browser.CloseAsync())
        File.Delete file

let visit (html: string) (look: IPage -> unit) : string list = visitOn false html look
