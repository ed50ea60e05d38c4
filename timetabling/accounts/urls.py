from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from timetabling.accounts import views

urlpatterns = [
    path("login/", LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", views.ChangePassword.as_view(), name="change-password"),
    path("password/lost/", views.lost_password, name="lost-password"),
    path("password/<uidb64>/<token>/", views.ChoosePassword.as_view(), name="choose-password"),
    path("manage/accounts/", views.accounts, name="accounts"),
    path("manage/accounts/new/", views.edit_account, name="new-account"),
    path("manage/accounts/<int:account_id>/", views.edit_account, name="account"),
    path("manage/accounts/<int:account_id>/link/", views.new_password_link, name="password-link"),
]
