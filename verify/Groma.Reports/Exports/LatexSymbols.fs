/// Characters as LaTeX spells them without any package.
module internal Groma.Reports.LatexSymbols

open System
open System.Collections.Generic

type Piece =
    | Words of string
    | Maths of string
    | Raised of string
    | Lowered of string

/// Each entry is a character and then its spelling.
let private entries (table: string) =
    [ for entry in table.Split([| ' '; '\r'; '\n' |], StringSplitOptions.RemoveEmptyEntries) ->
          entry.[0], entry.Substring 1 ]

/// After a line's end, [ and * would be read as its options.
let private punctuation =
    """\\textbackslash{} ~\textasciitilde{} ^\textasciicircum{} <\textless{} >\textgreater{} |\textbar{}
       #\# $\$ %\% &\& _\_ {\{ }\} [{[} *{*} "\texttt{\char34} `\`{} ˛,
       ‐- ‑- ‒\textendash{} –\textendash{} —\textemdash{} ―\textemdash{} …\dots{}
       ‘\textquoteleft{} ’\textquoteright{} “\textquotedblleft{} ”\textquotedblright{}
       ẋ\.{x} Ẋ\.{X} ẍ\"{x} Ẍ\"{X} ẏ\.{y} ẇ\.{w} ṗ\.{p} ṙ\.{r} ṡ\.{s} ṫ\.{t} ḋ\.{d} ṁ\.{m}
       ẽ\~{e} Ẽ\~{E} ṽ\~{v} Ṽ\~{V} ỹ\~{y} Ỹ\~{Y} ẑ\^{z} ȧ\.{a}
       ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX"""

let private greek =
    """α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda
       μ\mu ν\nu ξ\xi ο{o} π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi
       ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega"""

let private mathematics =
    """−- ±\pm ∓\mp ×\times ÷\div ·\cdot ⋅\cdot ∙\cdot ∗\ast ∘\circ ⋆\star ⊕\oplus ⊗\otimes ∕/ ¬\neg ∧\wedge ∨\vee
       ≤\leq ≥\geq ⩽\leq ⩾\geq ≠\neq ≈\approx ≃\simeq ≅\cong ∼\sim ≡\equiv ∝\propto ≪\ll ≫\gg ≔:= ⊥\perp ∥\| ∣|
       ∈\in ∉\notin ∋\ni ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq ∪\cup ∩\cap ∖\setminus ∅\emptyset ∀\forall ∃\exists
       ∞\infty ∂\partial ∇\nabla ∆\Delta √\surd ∫\int ∬\int\!\!\int ∮\oint ∑\sum ∏\prod ‖\| ⋯\cdots ∠\angle
       ⟨\langle ⟩\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ℓ\ell ℏ\hbar ħ\hbar ℜ\Re ℑ\Im ℵ\aleph
       →\rightarrow ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ↦\mapsto ⇀\rightharpoonup ↗\nearrow ↘\searrow
       ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow •\bullet ●\bullet ○\circ ✓\surd ✔\surd ✗\times ✘\times ✕\times
       ℝ\mathbf{R} ℕ\mathbf{N} ℤ\mathbf{Z} ℚ\mathbf{Q} ℂ\mathbf{C} ℒ\mathcal{L} ℋ\mathcal{H} ℰ\mathcal{E} ℱ\mathcal{F}"""

let private superscripts =
    """⁰0 ¹1 ²2 ³3 ⁴4 ⁵5 ⁶6 ⁷7 ⁸8 ⁹9 ⁺+ ⁻- ⁼= ⁽( ⁾) ᵃa ᵇb ᶜc ᵈd ᵉe ᶠf ᵍg ʰh ⁱi ʲj ᵏk ˡl ᵐm ⁿn ᵒo ᵖp ʳr ˢs ᵗt ᵘu ᵛv ʷw
       ˣx ʸy ᶻz ᴬA ᴮB ᴰD ᴱE ᴴH ᴷK ᴸL ᴹM ᴺN ᴾP ᴿR ᵀT °{\circ} ′{\prime} ″{\prime\prime} ‴{\prime\prime\prime}"""

let private subscripts =
    "₀0 ₁1 ₂2 ₃3 ₄4 ₅5 ₆6 ₇7 ₈8 ₉9 ₊+ ₋- ₌= ₍( ₎) ₐa ₑe ₕh ᵢi ⱼj ₖk ₗl ₘm ₙn ₒo ₚp ᵣr ₛs ₜt ᵤu ᵥv ₓx"

/// LaTeX's default font lacks these.
let private needT1 = "«»‹›‚„ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ"

/// LaTeX reads these as they are. So it does most other accented letters, but not in every version.
let private native =
    "µ¡¿£€¥§©®ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŐőŒœŘřŚśŠšŰűŹźŻżŽž"

let spellings: IReadOnlyDictionary<char, Piece> =
    let known = Dictionary<char, Piece>()

    for kind, table in
        [ Words, punctuation; Maths, greek; Maths, mathematics; Raised, superscripts; Lowered, subscripts ] do
        for character, spelling in entries table do
            known.Add(character, kind spelling)

    for character in needT1 do
        known.Add(character, Words(@"{\fontencoding{T1}\selectfont " + string character + "}"))

    for character in native do
        known.Add(character, Words(string character))

    known

/// A combining mark's command in text, where it has one, and in mathematics.
let accent (mark: int) : (string option * string) option =
    match mark with
    | 0x300 -> Some(Some @"\`", @"\grave")
    | 0x301 -> Some(Some @"\'", @"\acute")
    | 0x302 -> Some(Some @"\^", @"\hat")
    | 0x303 -> Some(Some @"\~", @"\tilde")
    | 0x304 -> Some(Some @"\=", @"\bar")
    | 0x305 -> Some(None, @"\overline")
    | 0x306 -> Some(Some @"\u", @"\breve")
    | 0x307 -> Some(Some @"\.", @"\dot")
    | 0x308 -> Some(Some "\\\"", @"\ddot")
    | 0x30A -> Some(Some @"\r", @"\mathring")
    | 0x30C -> Some(Some @"\v", @"\check")
    | 0x327 -> Some(Some @"\c", @"\underline")
    | 0x332 -> Some(None, @"\underline")
    | 0x20D7 -> Some(None, @"\vec")
    | _ -> None
