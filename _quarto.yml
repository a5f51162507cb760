# The book's one table of contents. `make book` reads it, and so does `quarto render`.
project:
  type: book
  output-dir: _book

book:
  title: Does it harm anyone?
  subtitle: Conditional tests, as an executable textbook
  author: The condtest developers
  search: true
  chapters:
    - index.md  # Quarto insists on a home page beside this file; `make book` skips it
    - nbs/index.ipynb
    - part: The question
      chapters:
        - nbs/01_question.ipynb
        - nbs/02_pvalues.ipynb
        - nbs/03_combine.ipynb
        - nbs/04_criticism.ipynb
    - part: The idea
      chapters:
        - nbs/05_conditioning.ipynb
        - nbs/06_validity.ipynb
        - nbs/07_threshold.ipynb
        - nbs/08_omnibus.ipynb
        - nbs/09_conditional.ipynb
        - nbs/10_stepper.ipynb
    - part: What it answers
      chapters:
        - nbs/11_interaction.ipynb
        - nbs/12_practical.ipynb
        - nbs/13_which.ipynb
        - nbs/14_how_many.ipynb
        - nbs/15_how_much.ipynb
    - part: How far to trust it
      chapters:
        - nbs/16_power.ipynb
        - nbs/17_few_subgroups.ipynb
        - nbs/18_planning.ipynb
        - nbs/19_dependence.ipynb
        - nbs/20_limits.ipynb
        - nbs/21_random_effects.ipynb
    - part: Case studies
      chapters:
        - nbs/22_calendar.ipynb
        - nbs/23_writing.ipynb
        - nbs/24_your_data.ipynb
    - part: Look it up
      chapters:
        - nbs/appendix/api.ipynb
        - nbs/appendix/glossary.ipynb
        - nbs/appendix/references.ipynb
        - nbs/appendix/notes.ipynb
    - part: "Appendix: numbers and pictures"
      chapters:
        - nbs/appendix/checks.ipynb
        - nbs/appendix/tails.ipynb
        - nbs/appendix/results.ipynb
        - nbs/appendix/search.ipynb
        - nbs/appendix/clusters.ipynb
        - nbs/appendix/rows.ipynb
        - nbs/appendix/plots.ipynb
        - nbs/appendix/book_tools.ipynb
    - part: "Appendix: reading files"
      chapters:
        - nbs/appendix/reading.ipynb
        - nbs/appendix/read_bytes.ipynb
        - nbs/appendix/read_text.ipynb
        - nbs/appendix/read_workbook.ipynb
        - nbs/appendix/read_table.ipynb
        - nbs/appendix/read_cells.ipynb
        - nbs/appendix/read_columns.ipynb
        - nbs/appendix/read_numbers.ipynb
        - nbs/appendix/read_rows.ipynb
        - nbs/appendix/read_splits.ipynb
        - nbs/appendix/read_estimates.ipynb
        - nbs/appendix/read_scale.ipynb
        - nbs/appendix/effect_sizes.ipynb
        - nbs/appendix/read_arms.ipynb
        - nbs/appendix/read_participants.ipynb
        - nbs/appendix/adjust_file.ipynb
    - part: "Appendix: the report and the command"
      chapters:
        - nbs/appendix/analysis.ipynb
        - nbs/appendix/findings.ipynb
        - nbs/appendix/words.ipynb
        - nbs/appendix/outline.ipynb
        - nbs/appendix/record.ipynb
        - nbs/appendix/report.ipynb
        - nbs/appendix/cli.ipynb

# Quarto shows the stored outputs. The filter takes out nbdev's directives.
ipynb-filters:
  - tools/book/pages.py

format:
  html:
    toc: true
    number-sections: false
