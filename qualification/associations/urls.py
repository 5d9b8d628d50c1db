from django.urls import path

from qualification.associations import views

# Under an auction's address.
urlpatterns = [
    path("associations/", views.associations, name="associations"),
    path("associations/new/", views.raise_case, name="raise-association"),
    path("associations/<uuid:case_id>/", views.case, name="association"),
    path("associations/<uuid:case_id>/ask/", views.ask, name="ask-association"),
    path("associations/<uuid:case_id>/rule/", views.rule_on_group, name="rule-on-association"),
    path("comments/", views.on_the_auction, name="comments"),
]
