from django.apps import AppConfig


class QualificationConfig(AppConfig):
    name = "qualification"

    def ready(self) -> None:
        from auctions.calendar.scheduling import calendar_saved
        from auctions.notices import companies_told
        from qualification.contacts.copies import mail_contacts
        from qualification.reviewing.deficiencies import follow_due_dates

        calendar_saved.connect(follow_due_dates)
        companies_told.connect(mail_contacts)
