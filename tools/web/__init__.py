"""The web page: the kernel in a browser tab. See docs/web.md.

site.py             Writes the site. package-lock.json pins what it bundles.
layout.py           Asks the compiler where the kernel keeps each field that the page reads.
manual/             The manual's pages, their search, and the links that run their commands.
page/model.js       All that the visitor has chosen. Controls, pictures and links are drawn from it.
page/machine/       The PC, and reading the kernel's structures. Only emulator.js touches v86.
page/views/         The pictures, and a fault's story.
page/lessons/       Runs the texts of lessons/. tiny.py names a tiny program's pages.
page/step/          Step and the margin, with sources.py, unwinding.py and tools/debugger/phrases.py
page/policy/        Compiles, links and marks a visitor's policy, with own_policy.py and labs.py.
page/compare/       One program under several policies.
page/documents/     Keeps the texts of page/editor/ and page/exercise/.

The kernel's part is kernel/trap/probe.h. When the page asks for it, the kernel writes to a port at
each fault and each event. /dev/host carries the editor's text in, and the compiled program out.
"""
