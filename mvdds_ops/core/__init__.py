"""What the apps share: records, actions, jobs, documents, deadlines, mail, tables, maps and PDFs."""
